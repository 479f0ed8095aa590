<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string-array name="clock_style_entries">
        <item>Right</item>
        <item>Centre</item>
        <item>Hidden</item>
    </string-array>
    <string-array name="screen_timeout_entries">
        <item>15 seconds</item>
        <item>1 minute</item>
        <item>10 minutes</item>
    </string-array>
    <string-array name="screen_timeout_values">
        <item>15000</item>
        <item>60000</item>
        <item>600000</item>
    </string-array>
    <string-array name="clock_style_values">
        <item>0</item>
        <item>1</item>
        <item>2</item>
    </string-array>
    <integer-array name="brightness_steps">
        <item>10</item>
        <item>80</item>
        <item>255</item>
    </integer-array>
    <array name="battery_colors">
        <item>@color/warning</item>
        <item>@color/accent</item>
        <item>#fff</item>
    </array>
</resources>
