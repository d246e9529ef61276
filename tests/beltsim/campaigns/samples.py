"""What the report's tests share."""

import csv

MARKUP_ID = "</script><img src=x onerror=console.error(1)>"
ODD_IDS = (r"$\nosuch{$", "矿井", "_under", "<!--<script>", "${title}", MARKUP_ID)


def node_rows(folder):
    with (folder / "nodes.csv").open(encoding="utf-8", newline="") as file:
        return {row["id"]: row for row in csv.DictReader(file)}
