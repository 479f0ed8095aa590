#!/usr/bin/env python3
"""Prints the licences of the crates that are linked into the binary for a target. Each text is printed once.

    tools/crate-licenses.py x86_64-pc-windows-gnu
"""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LICENSE_FILE = re.compile("licen[cs]e|copying|copyright|notice", re.IGNORECASE)
RULE = "=" * 80


def cargo(*arguments):
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT, encoding="utf-8")


def linked_crates(target):
    # Only `cargo tree` leaves out what macros, build scripts and features that are off depend on.
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]
    return [package for package in packages if (package["name"], "v" + package["version"]) in linked]


def license_texts(crate):
    for path in sorted(Path(crate["manifest_path"]).parent.rglob("*")):
        if path.is_file() and LICENSE_FILE.search(path.name) and path.suffix != ".rs":
            yield path.read_text(encoding="utf-8").strip("\n")


def main(target):
    print(f"arscribe for {target} contains these crates. Their licences follow the list.\n")
    crates_by_text = defaultdict(list)
    for crate in linked_crates(target):
        name = f"{crate['name']} {crate['version']}"
        print(f"{name}: {crate['license']}")
        texts = list(license_texts(crate))
        if not texts:
            if "Apache-2.0" not in re.split(" OR |/", crate["license"] or ""):
                sys.exit(f"error: {name} has no licence file, and does not offer Apache-2.0")
            texts = ["Used under Apache-2.0, whose text is in the file LICENSE."]
        for text in texts:
            crates_by_text[text].append(name)
    for text, names in crates_by_text.items():
        print("", RULE, *names, RULE, "", text, sep="\n")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.stdout.reconfigure(encoding="utf-8")
    main(sys.argv[1])
