<resources>
    <attr name="last" format="integer" />
    <public type="attr" name="last" id="0x01010606" />
    <attr name="hidden" format="integer" />
    <bool name="flag">true</bool>
    <style name="Panel"><item name="hidden">2</item><item name="last">3</item></style>
</resources>
