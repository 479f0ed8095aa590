<?xml version="1.0" encoding="utf-8"?>
<resources>
    <integer name="config_dashboard_columns">2</integer>
</resources>
