#!/usr/bin/env python3
"""Writes the tables of an older Android into src/config/cldr/vN/, by asking that version's own runtime.

    tools/old-locale-data.py /usr/lib/x86_64-linux-gnu/android/libandroidfw.so.0 29

The library is a 64-bit little-endian build against libstdc++, such as Debian's. The rows are those of locale-data.py.
"""

import ctypes
import itertools
import string
import sys
from importlib import import_module

current = import_module("locale-data")

NO_REGION = b"\0\0"
NO_SCRIPT = b"\0\0\0\0"
NUMERIC_REGIONS = ["001", "015", "150", "419"]


def codes(alphabet, length, base):
    return [current.pack("".join(letters), base) for letters in itertools.product(alphabet, repeat=length)]


def members(library, symbol):
    """The numbers in a `std::unordered_set<uint64_t>`. Its third word leads to a list of nodes: a link, then a number."""
    word = lambda address: ctypes.c_uint64.from_address(address).value
    node = word(ctypes.addressof(ctypes.c_char.in_dll(library, symbol)) + 16)
    while node:
        yield word(node + 8)
        node = word(node)


def main(path, level):
    library = ctypes.CDLL(path)
    find_parent = library["_ZN7android10findParentEjPKc"]
    compute_script = library["_ZN7android23localeDataComputeScriptEPcPKcS2_"]
    buffer = ctypes.create_string_buffer(4)

    def script_of(language, region):
        compute_script(buffer, language, region)
        return buffer.raw

    languages = codes(string.ascii_lowercase, 2, "a") + codes(string.ascii_lowercase, 3, "a")
    regions = codes(string.ascii_uppercase, 2, "0") + [current.pack(region, "0") for region in NUMERIC_REGIONS]

    scripts, parents = [], []
    for language in languages:
        usual = script_of(language, NO_REGION)
        if usual == NO_SCRIPT:
            continue
        by_region = {region: script_of(language, region) for region in regions}
        scripts.append(language + NO_REGION + usual)
        scripts += [language + region + script for region, script in by_region.items() if script != usual]
        for script, region in itertools.product({usual, b"Latn", *by_region.values()}, regions):
            parent = find_parent(ctypes.c_uint32(int.from_bytes(language + region, "big")), script) & 0xFFFF
            if parent:
                parents.append(language + region + script + parent.to_bytes(2, "big"))
    representatives = [number.to_bytes(8, "big") for number in members(library, "_ZN7android22REPRESENTATIVE_LOCALESE")]

    folder = current.OUTPUT / f"v{level}"
    folder.mkdir(exist_ok=True)
    for name, rows in {"scripts": scripts, "representatives": representatives, "parents": parents}.items():
        (folder / f"{name}.bin").write_bytes(b"".join(sorted(rows)))
        print(f"{name}.bin: {len(rows)} rows")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], int(sys.argv[2]))
