<resources>
  <string name="wide">Wide</string>
</resources>
