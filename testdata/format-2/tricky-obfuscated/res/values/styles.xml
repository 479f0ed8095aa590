<?xml version="1.0" encoding="utf-8"?>
<resources>
    <style name="style_0x7f0e0000" parent="@android:style/Theme.Material">
        <item name="edges">id_0x7f080000</item>
        <item name="shape">id_0x7f080006</item>
    </style>
    <style name="style_0x7f0e0001" parent="@style/style_0x7f0e0000">
        <item name="android:textColor">?android:attr/colorAccent</item>
        <item name="anything">12</item>
    </style>
    <style name="style_0x7f0e0002" />
</resources>
