<resources>
  <string name="title">Short</string>
</resources>
