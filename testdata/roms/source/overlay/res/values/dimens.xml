<?xml version="1.0" encoding="utf-8"?>
<resources>
    <dimen name="digits">64sp</dimen>
</resources>
