<resources><string name="a">\@@string/a</string></resources>
