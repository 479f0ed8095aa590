<manifest package="org.example.app" />
