<resources>
  <string name="ok">OK</string>
  <string name="title">Title</string>
  <string name="wide">Narrow</string>
  <string-array name="choices"><item>Yes</item></string-array>
</resources>
