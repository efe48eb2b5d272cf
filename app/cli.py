"""The `ninefold` command. Only the window and the report load Qt."""

import argparse
import json
import sys

from ninefold.engine import InputError, load, solve


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("command")
    parser.add_argument("file")
    parser.add_argument("--model")
    parser.add_argument("--time")
    parser.add_argument("--only")
    parser.add_argument("--set", action="append", default=[])
    parser.add_argument("--json", action="store_true")
    a = parser.parse_args()
    try:
        parameters = dict(pair.split("=", 1) for pair in a.set)
        only = a.only.split(",") if a.only else None
        result = solve(load(a.file), a.model, time=a.time, parameters=parameters, only=only)
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    print(json.dumps(dict(result), allow_nan=False))
    return 0
