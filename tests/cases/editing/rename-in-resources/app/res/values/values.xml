<resources>
    <attr name="argType" format="string" />
    <attr name="layout_behavior" format="string" />
    <attr name="layoutManager" format="string" />
    <attr name="painter" format="string" />
    <attr name="targetPackage" format="string" />
    <string name="behavior">.Sheet</string>
    <string name="folder">/data/data/org.example.app/files</string>
    <style name="List"><item name="layoutManager">.Grid</item></style>
</resources>
