<?xml version="1.0" encoding="utf-8"?>
<resources>
    <drawable name="drawable_0x7f060004">@null</drawable>
</resources>
