<?xml version="1.0" encoding="utf-8"?>
<resources>
    <plurals name="plurals_0x7f0b0000">
        <item quantity="one">a cat</item>
        <item quantity="other"><b>%d</b> cats</item>
    </plurals>
</resources>
