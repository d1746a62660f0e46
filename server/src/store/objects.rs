//! The library of objects to look for.

use leadline_protocol::{
    ObjectId,
    objects_api::{Object, ObjectView},
};

use super::{
    Result, Store, StoreError,
    writer::{Batch, Change},
};

pub(crate) struct NewView {
    pub keypoints: u32,
    pub jpeg: Vec<u8>,
}

pub(crate) enum ObjectChange {
    /// Nothing happens if the id is taken.
    Add {
        name: String,
        views: Vec<NewView>,
    },
    Rename(String),
    Delete,
    AddView(NewView),
    DeleteView(i64),
}

impl Store {
    /// The oldest first.
    pub async fn objects(&self) -> Result<Vec<Object>> {
        let query = sqlx::query_as(
            "SELECT objects.id, name, object_views.id, keypoints
             FROM objects LEFT JOIN object_views ON object = objects.id ORDER BY number, object_views.id",
        );
        let rows: Vec<(String, String, Option<i64>, Option<u32>)> = query.fetch_all(&self.readers).await?;
        let objects = rows.chunk_by(|a, b| a.0 == b.0).map(|rows| {
            let (object, name, ..) = &rows[0];
            let views = rows.iter().filter_map(|(_, _, id, keypoints)| id.zip(*keypoints)).map(|(id, keypoints)| {
                ObjectView { id, keypoints, picture_url: format!("/api/v1/objects/{object}/views/{id}") }
            });
            Ok(Object { id: object.parse()?, name: name.clone(), views: views.collect() })
        });
        objects.collect()
    }

    pub async fn object(&self, id: &ObjectId) -> Result<Object> {
        let found = self.objects().await?.into_iter().find(|object| object.id == *id);
        found.ok_or_else(|| StoreError::NotFound(format!("object {id}")))
    }

    pub(crate) async fn view_picture(&self, object: &ObjectId, view: i64) -> Result<Vec<u8>> {
        let query = sqlx::query_scalar("SELECT picture FROM object_views WHERE id = ? AND object = ?");
        let picture = query.bind(view).bind(object.as_str()).fetch_optional(&self.readers).await?;
        picture.ok_or_else(|| StoreError::NotFound(format!("view {view} of object {object}")))
    }

    pub(crate) async fn change_object(&self, object: &ObjectId, change: ObjectChange) -> Result<()> {
        self.writer.commit(Change::Object { object: object.clone(), change }).await
    }
}

impl Batch<'_> {
    pub(super) async fn change_object(&mut self, object: &ObjectId, change: ObjectChange) -> Result<()> {
        let query = |sql: &'static str| sqlx::query(sql).bind(object.as_str());
        let mut new_views = Vec::new();
        match change {
            ObjectChange::Add { name, views } => {
                let insert = query("INSERT INTO objects (id, name) VALUES (?, ?) ON CONFLICT DO NOTHING").bind(name);
                if insert.execute(&mut *self.db).await?.rows_affected() > 0 {
                    new_views = views;
                }
            }
            ObjectChange::Rename(name) => {
                query("UPDATE objects SET name = ?2 WHERE id = ?1").bind(name).execute(&mut *self.db).await?;
            }
            ObjectChange::Delete => {
                query("DELETE FROM object_views WHERE object = ?").execute(&mut *self.db).await?;
                query("DELETE FROM objects WHERE id = ?").execute(&mut *self.db).await?;
            }
            ObjectChange::AddView(view) => new_views.push(view),
            ObjectChange::DeleteView(view) => {
                query("DELETE FROM object_views WHERE object = ? AND id = ?").bind(view).execute(&mut *self.db).await?;
            }
        }
        for NewView { keypoints, jpeg } in new_views {
            // The object may have been deleted meanwhile, and a broken reference would fail the whole batch.
            let insert = query(
                "INSERT INTO object_views (object, keypoints, picture) SELECT id, ?2, ?3 FROM objects WHERE id = ?1",
            );
            insert.bind(keypoints).bind(jpeg).execute(&mut *self.db).await?;
        }
        Ok(())
    }
}
