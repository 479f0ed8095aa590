<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="string_0x7f0d0008">iw</string>
</resources>
