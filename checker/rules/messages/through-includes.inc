#define LIMIT 10

	var bool ready = 3;
