<?xml version="1.0" encoding="utf-8"?>
<resources>
    <fraction name="fraction_0x7f070000">33.3%p</fraction>
</resources>
