<?xml version="1.0" encoding="utf-8"?>
<resources>
    <overlayable name="Skin" actor="overlay://theme">
        <policy type="public|product">
            <item type="color" name="short" />
        </policy>
    </overlayable>
</resources>
