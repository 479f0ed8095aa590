<?xml version="1.0" encoding="utf-8"?>
<resources>
    <dimen name="tile_padding">24dp</dimen>
</resources>
