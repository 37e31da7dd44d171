"""The record of a `Frontier`. With the input and each vertex's planes, it can be certified alone."""

import numpy as np

from sdfrontier.geometry.planes import bounds_by_plane
from sdfrontier.io.containers import Ragged, Record
from sdfrontier.io.records.indices import indices
from sdfrontier.io.records.portfolios import shared_fields, shared_record, weight_rows
from sdfrontier.ssd.frontier import Frontier, skeleton_of
from sdfrontier.ssd.skeleton import faces_end_to_end

to_rows = weight_rows


def to_record(result: Frontier) -> Record:
    """Faces that have not been computed are null."""
    skeleton = skeleton_of(result)
    faces = skeleton.faces
    counts = {
        "n_vertices": result.n_vertices,
        "n_edges": result.n_edges,
        "n_maximal_faces": None if faces is None else len(faces.starts),
        "certified": result.certified,
    }
    lists = {"edges": result.edges, "bases": skeleton.bases, "maximal_faces": faces and Ragged(faces.lists())}
    return counts | shared_record(result, "vertices") | lists


def from_record(record: Record) -> Frontier:
    """The inverse of `to_record`."""
    polytope, fields = shared_fields(record, "vertices")
    count, m = fields["weights"].shape
    bounds, n = bounds_by_plane(polytope), len(fields["scenarios"].states)
    bases = indices(record["bases"], "bases", len(bounds) + n * n, np.int32, ndim=2).reshape(count, m)
    if fields["order"] != 2 or any(bounds[plane] is None for plane in np.unique(bases[bases < len(bounds)])):
        raise ValueError("'order' must be 2, and 'bases' may name only bounds that exist")
    faces = None
    if (lists := record["maximal_faces"]) is not None:
        sizes = np.array(list(map(len, lists)))
        members = indices(np.concatenate(lists), "maximal_faces", count, np.int32)
        if not sizes.all():
            raise ValueError("'maximal_faces' must hold lists of vertices, none of them empty")
        faces = faces_end_to_end(sizes, members)
    edges = indices(record["edges"], "edges", count, np.int32, ndim=2).reshape(len(record["edges"]), 2)
    return Frontier(polytope, (), bases, faces, **fields, edges=edges, certified=record["certified"] is True)
