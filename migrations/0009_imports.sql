-- A mission is hidden while an import writes it, and deleted if that never finishes.
ALTER TABLE missions ADD COLUMN importing INTEGER NOT NULL DEFAULT 0;
