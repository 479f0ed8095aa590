<resources><string name="a">A</string></resources>
