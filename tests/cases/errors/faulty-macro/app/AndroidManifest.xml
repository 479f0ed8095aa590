<manifest package="a.b" />
