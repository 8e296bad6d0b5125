"""Writes trajectory files and their tables, for the tests and the benchmark of `reliab assess`."""

import csv
import json


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value)


def write_trajectory(folder, mechanisms, **keys):
    """`mechanisms` holds the keys of each; its `sections` are the text of a table, or its rows as dictionaries."""
    lines = [
        f"{key} = {_toml(value)}" for key, value in ({"signal_value": "1/3000", "lower_limit": 1e-3} | keys).items()
    ]
    for number, (name, settings) in enumerate(mechanisms.items()):
        table, rows = folder / f"table{number or ''}.csv", settings["sections"]
        with table.open("w", newline="", encoding="utf-8") as file:
            if isinstance(rows, str):
                file.write(rows)
            else:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
        lines.append(f"[mechanisms.{json.dumps(name)}]")
        lines += [f"{key} = {_toml(value)}" for key, value in (settings | {"sections": table.name}).items()]
    (folder / "trajectory.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / "trajectory.toml"


def in_a_row(*columns, length=100):
    """Rows of sections that follow each other, each with the given further cells."""
    return [{"section": f"s{n}", "start": n * length, "end": (n + 1) * length} | each for n, each in enumerate(columns)]
