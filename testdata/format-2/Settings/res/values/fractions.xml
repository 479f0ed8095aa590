<?xml version="1.0" encoding="utf-8"?>
<resources>
    <fraction name="dialog_width">85%p</fraction>
</resources>
