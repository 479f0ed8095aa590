<resources>
  <string name="ok">Gut</string>
  <string name="title">Titel</string>
</resources>
