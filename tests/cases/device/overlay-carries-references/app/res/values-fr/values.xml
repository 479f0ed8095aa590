<resources>
  <string name="ok">Bien</string>
</resources>
