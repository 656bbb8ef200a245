import json


def answer(result):
    return json.loads(result.stdout)
