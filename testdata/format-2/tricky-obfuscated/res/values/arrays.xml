<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string-array name="array_0x7f010000">
        <item>1</item>
        <item>true</item>
    </string-array>
    <array name="array_0x7f010001">
        <item>1</item>
        <item>"1"</item>
        <item>1.0</item>
        <item>#123</item>
        <item>@null</item>
        <item>@empty</item>
        <item>?attr/shape</item>
    </array>
    <array name="array_0x7f010002" />
</resources>
