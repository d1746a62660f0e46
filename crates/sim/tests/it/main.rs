mod camera;
mod hulls;
mod walls;
