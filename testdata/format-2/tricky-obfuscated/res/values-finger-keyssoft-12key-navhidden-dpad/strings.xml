<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="string_0x7f0d0008">finger-keyssoft-12key-navhidden-dpad</string>
</resources>
