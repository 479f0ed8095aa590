<?xml version="1.0" encoding="utf-8"?>
<resources>
    <integer name="config_dashboard_columns">1</integer>
    <integer name="config_low_battery_level">15</integer>
</resources>
