<?xml version="1.0" encoding="utf-8"?>
<resources>
    <string name="app_name">Settings</string>
    <string name="search_hint">Search settings…</string>
    <string name="wifi_title">Wi‑Fi</string>
    <string name="wifi_connected">Connected to %1$s</string>
    <string name="bluetooth_title">Bluetooth</string>
    <string name="display_title">Display</string>
    <string name="brightness_title">Brightness</string>
    <string name="auto_brightness_title">Automatic brightness</string>
    <string name="auto_brightness_summary">Follow the light <i>around you</i></string>
    <string name="screen_timeout_title">Screen timeout</string>
    <string name="double_tap_title">Double-tap to wake</string>
    <string name="sound_title">Sound &amp; notifications</string>
    <string name="battery_title">Battery</string>
    <string name="battery_remaining">%1$d%% charged, about %2$s left</string>
    <string name="status_bar_title">Status bar</string>
    <string name="clock_style_title">Clock position</string>
    <string name="language_title">Language</string>
    <string name="about_title">About this phone</string>
    <string name="reset_title">Erase everything</string>
    <string name="reset_warning">This erases <b>all <u>your</u> data</b>.\nIt can\'t be undone.</string>
    <string name="reset_confirm">Type \"erase\" to go on</string>
    <string name="help_link">Read the <a href="https://example.org/help">guide</a></string>
    <string name="switch_on">On</string>
    <string name="switch_off">Off</string>
    <string name="list_separator">", "</string>
    <string name="build_type">nightly</string>
</resources>
