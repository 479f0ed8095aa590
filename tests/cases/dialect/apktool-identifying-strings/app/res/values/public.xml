<resources>
    <public type="string" name="authority" id="0x7f010000" />
    <public type="string" name="files" id="0x7f010001" />
    <public type="string" name="label" id="0x7f010002" />
</resources>
