<resources>
    <string name="kept">base from 21</string>
</resources>
