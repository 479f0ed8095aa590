<resources xmlns:arscribe="urn:arscribe:extensions">
    <item type="id" name="a" arscribe:type="string" />
    <item type="id" name="b" arscribe:type="string" />
    <item type="id" name="c" arscribe:type="string" />
    <item type="id" name="d" arscribe:type="string" />
    <item type="id" name="e" arscribe:type="string" />
    <item type="id" name="x" />
    <item type="id" name="y" />
    <item type="id" name="z" />
</resources>
