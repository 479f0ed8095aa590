<resources>
  <string name="title">Levels</string>
</resources>
