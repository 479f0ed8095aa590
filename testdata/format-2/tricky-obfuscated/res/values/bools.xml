<?xml version="1.0" encoding="utf-8"?>
<resources>
    <bool name="bool_0x7f030000">true</bool>
</resources>
