<?xml version="1.0" encoding="utf-8"?>
<resources>
    <bool name="config_show_battery_percent">false</bool>
    <bool name="config_double_tap_to_wake">false</bool>
    <bool name="config_automatic_brightness">true</bool>
</resources>
