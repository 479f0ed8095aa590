<manifest package="org.example.library" />
