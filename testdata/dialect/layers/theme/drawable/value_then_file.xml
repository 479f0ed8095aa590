<selector />
