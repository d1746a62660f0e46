// A file of its own, because the Content-Security-Policy allows no inline script.
import start from "./app.js";

start();
