<?xml version="1.0" encoding="utf-8"?>
<resources>
    <integer name="integer_0x7f090000">0xdeadbeef</integer>
    <integer name="integer_0x7f090001">-2147483648</integer>
</resources>
