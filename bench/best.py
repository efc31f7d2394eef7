#!/usr/bin/env python3
"""The most students placed, then the least sum of choices, by CBC (Debian's coinor-cbc): the peer for
`spr solve --goal pareto --best rank`.

    best.py INSTANCE.json [SECONDS]

It reads clean JSON with every list given, and prints one line of JSON. `seconds` is CBC's own CPU time.
"""
import collections
import json
import pathlib
import resource
import subprocess
import sys
import tempfile


def model(doc: dict) -> tuple[dict[str, int], list[str], list[str]]:
    """Returns each pair's variable with its choice, the constraints, and the whole-number variables."""
    index = {p["name"]: i for i, p in enumerate(doc["projects"])}
    accepts = [set(p["prefers"]) for p in doc["projects"]]
    choice, rows, whole = {}, [], []
    load, seats = collections.defaultdict(list), collections.defaultdict(list)
    for s, student in enumerate(doc["students"]):
        own = []
        for k, name in enumerate(student["prefers"]):
            if student["name"] in accepts[index[name]]:
                own.append(x := f"x{s}_{index[name]}")
                choice[x] = k + 1
                load[index[name]].append(x)
        if own:
            rows.append(" + ".join(own) + " <= 1")
    classes = collections.Counter((r["capacity"], tuple(sorted(r["compatible"]))) for r in doc["resources"])
    for c, ((capacity, fits), count) in enumerate(classes.items()):
        if fits:
            whole += (places := [f"y{c}_{index[p]}" for p in fits])
            rows.append(" + ".join(places) + f" = {count}")
            for p, y in zip(fits, places):
                seats[index[p]].append(f" - {capacity} {y}")
    for p, xs in load.items():
        rows.append(" + ".join(xs) + "".join(seats[p]) + " <= 0")
        if "limit" in doc["projects"][p]:
            rows.append(" + ".join(xs) + f" <= {doc['projects'][p]['limit']}")
    return choice, rows, whole


def minimise(cost: dict[str, int], rows: list[str], whole: list[str], seconds: float) -> tuple[int | None, bool]:
    """Returns the least cost found, and whether CBC showed that none is less."""
    with tempfile.TemporaryDirectory() as folder:
        program, answer = pathlib.Path(folder, "m.lp"), pathlib.Path(folder, "m.sol")
        lines = ["Minimize", *(f"{c:+d} {x}" for x, c in cost.items()), "Subject To",
                 *(row.replace(" + ", "\n + ") for row in rows), "General", *whole, "End"]
        program.write_text("\n".join(lines) + "\n")
        subprocess.run(["cbc", program, "sec", str(seconds), "allowableGap", "0.99", "solve", "solu", answer], capture_output=True)
        head = answer.read_text().splitlines()[0]
    return None if "no integer" in head else round(float(head.split()[-1])), head.startswith("Optimal")


def children_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def main() -> None:
    start = children_seconds()
    choice, rows, whole = model(json.loads(pathlib.Path(sys.argv[1]).read_text()))
    seconds = float(sys.argv[2]) if sys.argv[2:] else 30
    least, sure = minimise(dict.fromkeys(choice, -1), rows, whole, seconds / 2)
    placed = -(least or 0)
    total, also = minimise(choice, [*rows, " + ".join(choice) + f" >= {placed}"], whole, seconds / 2)
    seconds = round(children_seconds() - start, 2)
    print(json.dumps({"verdict": "found", "placed": placed, "rank_sum": total, "optimal": sure and also, "seconds": seconds}))


if __name__ == "__main__":
    main()
