mod camera;
mod hulls;
