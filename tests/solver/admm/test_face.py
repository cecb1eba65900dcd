import numpy as np
import pytest

from symalg.solver.admm.face import face_of


@pytest.mark.parametrize("kept", [0, 5, 15, 19, 20])
@pytest.mark.parametrize("axes", [False, True])
def test_a_face_keeps_its_span_in_an_orthonormal_basis(kept, axes):
    random = np.random.default_rng(kept)
    given = (np.eye(20) if axes else np.linalg.qr(random.standard_normal((20, 20)))[0])[:, :kept]
    face, matrix = face_of(given), (root := random.standard_normal((20, 20))) + root.T
    basis = face.lifted(np.eye(kept))
    assert np.allclose(basis.T @ basis, np.eye(kept), rtol=0, atol=1e-14)
    assert np.allclose(basis @ basis.T, given @ given.T, rtol=0, atol=1e-14)
    assert np.allclose(face.compressed(matrix), basis.T @ matrix @ basis, rtol=0, atol=1e-13)
