#!/usr/bin/env python3
"""Writes the tables in src/config/cldr/ from the CLDR release that Android 16 uses.

    npm pack cldr-core@46.0.0 && tools/locale-data.py cldr-core-46.0.0.tgz

Each table is sorted rows of a fixed width, so it is searched where it lies. A row starts with a language and a region
(two bytes each, packed as in a resource table) and a script (four letters). A row of parents.bin adds the parent's region.
A row of plurals.bin is a language and one byte, with a bit for each of QUANTITIES that the language has.
"""

import json
import sys
import tarfile
from pathlib import Path

OUTPUT = Path(__file__).resolve().parent.parent / "src" / "config" / "cldr"

# Where Android departs from CLDR. The pseudo-locales get scripts of their own, so that they match nothing else.
EXTRA_SCRIPTS = [("en", "XA", "~~~A"), ("ar", "XB", "~~~B")]
WITHOUT_SCRIPT = {"man-GN", "sr-RU"}
EXTRA_REPRESENTATIVES = [("en", "GB", "Latn"), ("es", "MX", "Latn"), ("es", "US", "Latn")]
EXTRA_PARENTS = {
    # Arabic that is written with ASCII digits.
    **{f"ar-{region}": "ar-015" for region in "AE DZ EH LY MA TN XB".split()},
    # Taken early from CLDR 47.
    **{f"en-{region}": "en-150" for region in "CZ ES FR HU IT NO PL PT RO SK".split()},
}
# Android reads parents from ICU's locale files, and these locales have none.
WITHOUT_PARENT = {"es-JP", "pt-FR"}

QUANTITIES = ["zero", "one", "two", "few", "many", "other"]
# Android's folders keep the old codes of these languages.
OLD_CODES = {"iw": "he", "in": "id", "ji": "yi"}


def split(tag):
    """Returns (language, region, script), with "" for a part that the tag lacks."""
    language, *rest = tag.split("-")
    region = next((subtag for subtag in rest if len(subtag) != 4), "")
    script = next((subtag for subtag in rest if len(subtag) == 4), "")
    return language, region, script


def pack(code, base):
    if len(code) < 3:
        return code.encode().ljust(2, b"\0")
    first, second, third = (ord(character) - ord(base) for character in code)
    return (0x8000 | third << 10 | second << 5 | first).to_bytes(2, "big")


def row(language, region, script):
    return pack(language, "a") + pack(region, "0") + script.encode()


def main(package):
    with tarfile.open(package) as archive:
        likely, parent_locales = (
            json.load(archive.extractfile(f"package/supplemental/{name}.json"))["supplemental"][name]
            for name in ("likelySubtags", "parentLocales")
        )
        plurals = json.load(archive.extractfile("package/supplemental/plurals.json"))["supplemental"]

    scripts = {(language, region): script for language, region, script in EXTRA_SCRIPTS}
    representatives = set(EXTRA_REPRESENTATIVES)
    for partial, full in likely.items():
        language, region, script = split(partial)
        _, full_region, full_script = split(full)
        if language == "und":
            continue
        if not script and partial not in WITHOUT_SCRIPT:
            scripts[language, region] = full_script
        if not region and full_region not in ("001", "ZZ"):
            representatives.add(split(full))

    parents = []
    for child, parent in (parent_locales["parentLocale"] | EXTRA_PARENTS).items():
        language, region, script = split(child)
        parent_region = split(parent)[1]
        if region and parent_region and child not in WITHOUT_PARENT:
            script = script or scripts.get((language, region)) or scripts[language, ""]
            parents.append(row(language, region, script) + pack(parent_region, "0"))

    forms = {
        language: sum(1 << bit for bit, name in enumerate(QUANTITIES) if f"pluralRule-count-{name}" in rules)
        for language, rules in plurals["plurals-type-cardinal"].items()
        if "-" not in language and language != "und"
    }
    forms |= {old: forms[new] for old, new in OLD_CODES.items()}

    tables = {
        "scripts": [row(*locale, script) for locale, script in scripts.items()],
        "representatives": [row(*locale) for locale in representatives],
        "parents": parents,
        "plurals": [pack(language, "a") + bytes([bits]) for language, bits in forms.items()],
    }
    for name, rows in tables.items():
        (OUTPUT / f"{name}.bin").write_bytes(b"".join(sorted(rows)))
        print(f"{name}.bin: {len(rows)} rows")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
