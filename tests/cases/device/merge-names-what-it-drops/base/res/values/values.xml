<resources>
  <string name="title">Base</string>
</resources>
