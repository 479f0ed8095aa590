<resources>
    <add-resource type="bool" name="only" />
    <add-resource type="string" name="alpha" />
    <add-resource type="string" name="beta" />
    <string name="beta">b</string>
</resources>
