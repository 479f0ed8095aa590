<?xml version="1.0" encoding="utf-8"?>
<resources>
    <color name="primary">#ff20303c</color>
    <color name="accent">#00a3c4</color>
    <color name="warning">#f50</color>
    <color name="divider">#2000</color>
    <color name="tile_text">@android:color/black</color>
</resources>
