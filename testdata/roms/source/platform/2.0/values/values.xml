<?xml version="1.0" encoding="utf-8"?>
<resources>
    <!-- This sorts before `brand`, and so moves its id. -->
    <color name="background">#fafafa</color>
    <color name="brand">#6750a4</color>
    <dimen name="status_bar_height">24dp</dimen>
    <public type="color" name="background" />
</resources>
