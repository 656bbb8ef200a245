"""What to write in place of signs and names that other notations have and this one lacks."""


def _by_word(advice: dict[str, str]) -> dict[str, str]:
    return {word: remedy for words, remedy in advice.items() for word in words.split()}


FOR_SIGNS = _by_word(
    {
        "$ € £ `": "leave it out",
        "!": "for the factorial of a fixed k, write prod(arange(1, k + 1))",
        "°": "angles are in radians, so write radians(30) for 30°",
        ";": "give one formula, with commas between arguments; named parts go in `definitions`",
        "?": "for a choice, write where(condition, a, b)",
        "~ ¬": "for the opposite of a condition, write not (a < b)",
        ".": "write a decimal as 0.5 and a product as a*b",
        ".. ... … ⋯": "write all the terms, or a loop such as sum(x[i]^2 for i in range(n))",
        "' ′": "a formula has no text or derivatives; for A' write A.T, and for x'*y write dot(x, y)",
        '" “ ”': "a formula holds numbers, names and operators, but no text",
        "⟨ \\langle": "for an inner product, write dot(a, b)",
        "∈": "for a range, write 0 <= a <= 1; for a choice of numbers, give the variable `values`",
        "∀": "a comparison of vectors holds for every element, as in x >= 0",
        "±": "for a band, write abs(a - b) <= 1",
        "≈": "write ==, and set `tolerance`",
        "∛ ∜ \\sqrt": "for a root, write cbrt(a) or a^(1/4)",
        "∫ \\int": "for an integral, sum over a grid such as linspace(0, 1, 100)",
        "\\begin": "give one formula; for cases, write where(condition, a, b)",
    }
)
FOR_NAMES = _by_word(
    {
        "end": "indices count from 0 and from the back, so write x[-1] for the last and x[1:] for all but the first",
        "return": "leave it out",
        "lg": "write log10(x) or log2(x)",
        "int": "write trunc(x) or floor(x), or give the variable the type integer",
        "sinc": "write sin(x)/x or sin(pi*x)/(pi*x)",
        "factorial": FOR_SIGNS["!"],
        "cumprod": "write [prod(x[:i + 1]) for i in range(n)]",
        "fmax fmin nanmax nanmin": "write max or min, through which NaN passes",
        "map": "functions work element by element, so write abs(x) for map(abs, x)",
        "relu": "write max(x, 0)",
        "heaviside step": "a comparison counts as 1 or 0, so write (x > 0)",
        "and or logical_and logical_or": "write (a > 0) and (b > 0), or (a > 0) or (b > 0)",
        "true false": "write 1 or 0",
        "rand randn random": "a formula gives the same value each time; put random numbers in `data`",
        "interp inv det solve eig eigh svd": "formulas lack it; an `external` job can use any code",
        "rac imes ight": "in JSON, write each backslash of LaTeX twice",
    }
)
