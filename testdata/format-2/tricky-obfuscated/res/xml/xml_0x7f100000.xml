<?xml version="1.0" encoding="utf-8"?>
<root
    other="true"
    plain="1"> before <child>a &amp; b</child> after </root>
