<?xml version="1.0" encoding="utf-8"?>
<resources>
    <dimen name="dimen_0x7f050000">40000px</dimen>
    <dimen name="dimen_0x7f050001">-1.5sp</dimen>
    <item type="dimen" name="dimen_0x7f050002" format="float">1e-7</item>
    <dimen name="dimen_0x7f050003">0.333333dp</dimen>
</resources>
