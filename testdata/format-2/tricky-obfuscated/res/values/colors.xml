<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="color_0x7f040000">#00000000</color>
    <color name="short">#f0a</color>
</resources>
