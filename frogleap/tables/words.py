"""What months, totals and statistics are called in the languages that spreadsheets are commonly kept in."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

Family = Literal["total", "mean", "spread", "order", "count"]

_MONTHS = """
january januar janner janvier enero gennaio janeiro januari styczen stycznia ocak январь января tammikuuta leden ledna
february februar fevrier febrero febbraio fevereiro februari luty lutego subat февраль февраля helmikuuta unor unora
march marz maerz mrz mars marzo marco maart mrt marts marzec marca mart март марта maaliskuuta brezen brezna
april avril abril aprile kwiecien kwietnia nisan апрель апреля huhtikuuta duben dubna
may mai mayo maggio maio mei maj maja mayis май мая toukokuuta kveten kvetna
june juni juin junio giugno junho czerwiec czerwca haziran июнь июня kesakuuta cerven cervna
july juli juillet julio luglio julho lipiec lipca temmuz июль июля heinakuuta cervenec cervence
august aout agosto augustus augusti sierpien sierpnia agustos август августа elokuuta srpen srpna
september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентябрь сентября syyskuuta zari
october oktober octobre octubre ottobre outubro pazdziernik pazdziernika ekim октябрь октября lokakuuta rijen rijna
november novembre noviembre novembro listopad listopada kasim ноябрь ноября marraskuuta listopadu
december dezember decembre diciembre dicembre dezembro grudzien grudnia aralik декабрь декабря joulukuuta prosinec
"""
_SUMMARIES: dict[Family, str] = {
    "total": """total totals subtotal subtotals grandtotal sum sums overall all tot ttl ytd σ ∑ summe summen
        gesamt insgesamt gesamtsumme zwischensumme teilsumme endsumme gesamtergebnis ergebnis zusammen alle
        alles totaux somme ensemble totales suma totale totali subtotale somma soma totais totaal subtotaal
        eindtotaal som summa totalt delsumma ialt yhteensa razem ogolem lacznie celkem soucet spolu osszesen
        osszeg ukupno skupaj kokku kopa viso toplam jumlah tong итого итог всего сумма разом всього усього общо
        укупно συνολο المجموع الإجمالي مجموع جمع סהכ कुल योग รวม 合計 合计 総計
        总计 總計 小計 小计 共计 总和 总数 汇总 集計 計 计 全体 합계  총계 소계 총합 계""",
    "mean": """mean means average averages avg mittelwert mittel durchschnitt mw ø ⌀ moyenne moy media promedio medie
        gemiddelde gemiddeld medel medelvarde gennemsnit gjennomsnitt keskiarvo srednia prumer atlag ortalama среднее
        средняя середнє μεσος المتوسط ממוצע औसत 平均 平均値 平均值 均值 평균""",
    "spread": """sd std stdev stddev dev deviation se sem stderr error variance var cv rsd range standardabweichung
        stabw stdabw varianz ecart desviacion desv desvio deviazione varianza standaarddeviatie standaardafwijking
        odchylenie keskihajonta отклонение ско дисперсия 標準偏差 标准差 標準差 标准偏差 分散 方差 표준편차""",
    "order": """min max minimum maximum median lowest highest mediane mediana mediaan minimo maximo massimo maks
        мин макс минимум максимум медиана 最小 最大 最小値 最大値 最小值 最大值 中央値 中位数
        최소 최대 최소값 최대값 중앙값""",
    "count": "count n anzahl nombre recuento conteggio aantal количество 件数 個数 计数 개수",
}
# These may stand beside such a word and leave it a plain "total".
_QUALIFIERS = "grand sub sous general generale geral genel complessivo общий standard type i cong"


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("ı", "i").replace("״", ""))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


_MONTH_NAMES = [folded(line).split() for line in _MONTHS.strip().splitlines()]
_FAMILIES = {word: family for family, words in _SUMMARIES.items() for word in folded(words).split()}
_PLAIN = set(folded(_QUALIFIERS).split())
_WORD = re.compile(r"[^\s\0!-@\[-`{-~]+")
# Scripts that put no space between words.
_UNSPACED = re.compile("|".join(word for word in _FAMILIES if len(word) > 1 and word >= "\u3000"))


@lru_cache(maxsize=1_000)
def month_of(word: str) -> int | None:
    """From 1, for a month's name or its first three letters or more."""
    start = folded(word)
    fitting = [
        (name != start, place, month)  # a whole name wins, and then the commoner language
        for month, names in enumerate(_MONTH_NAMES, start=1)
        for place, name in enumerate(names)
        if len(start) >= 3 and name.startswith(start)
    ]
    return min(fitting)[2] if fitting else None


class Summary(NamedTuple):
    family: Family
    alone: bool  # `Grand total`, unlike `North total` or `Total nitrogen`


def summary_named(label: str) -> Summary | None:
    text = folded(label[:80])
    words = _WORD.findall(text)
    named = sorted((_FAMILIES[word] for word in words if word in _FAMILIES), key="count".__eq__)
    alone = all(word in _FAMILIES or word in _PLAIN for word in words) and not re.search("[0-9]", text)
    if named and (alone or named != ["count"]):
        return Summary(named[0], alone)
    return Summary(_FAMILIES[found[0]], False) if (found := _UNSPACED.search(text)) else None


def may_name_summaries(labels: str) -> bool:
    """A quick look at many labels at once."""
    text = folded(labels)
    return not _FAMILIES.keys().isdisjoint(_WORD.findall(text)) or (not text.isascii() and bool(_UNSPACED.search(text)))


def label_shape(label: str) -> str:
    """`r1` and `r12` have one shape, and so have `A` and `B`, or `Jan` and `Feb`. Free text has the empty one."""
    shape = re.sub(r"[^\W\d_]+", lambda word: _word_shape(word[0]), re.sub(r"\d+", "9", label[:40]))
    return shape if "9" in shape or shape.strip(".") in ("A", "b", "M") or shape.endswith((" A", ":")) else ""


def _word_shape(word: str) -> str:
    if len(word) == 1 and word < "\u3000":
        return "A" if word.isupper() else "b"
    return "M" if month_of(word) else "a"
